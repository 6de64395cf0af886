"""A calibration and two auctions that build in a few seconds."""

# Published rents and a typed volume, so that nothing is simulated. 2027-28 has 366 days.
FILES = {
    "contents.csv": "action,name\nstart from,defaults\ninclude,Calibration\ninclude,Auction\n"
    "include,Cost study\ninclude,Cash flows\ninclude,Checks\nleave out,out_validation\n"
    "leave out,out_validation_summary\nleave out,out_validation_evidence\n",
    "rent_sources.csv": "name,value\nnet_cone_rent_source,published\n"
    "intermediate_cap_rent_source,published\n",
    "auctions.csv": "auction,delivery_year,lead_years,curve,pricing,target_mw\n"
    "Leap,2027,4,Flat,pay as clear,5000\nPlain,2028,4,Flat,pay as clear,5000\n",
    "curve_points.csv": "curve,point,volume_rule,volume_figure,net_share\n"
    "Flat,B,share of target,1,1\nFlat,C,share of target,1,0\n",
}


def compact_folder(path):
    for name, text in FILES.items():
        (path / name).write_text(text, encoding="utf-8")
    return path
